"""Typed settings, composed by Hydra from conf/."""
