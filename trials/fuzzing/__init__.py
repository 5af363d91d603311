"""What trials/fuzz.py feeds to which parser."""
