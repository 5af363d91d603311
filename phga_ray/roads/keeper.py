"""Runs a program until its own input closes, so that it cannot outlive a parent that is killed."""

import os
import subprocess
import sys
import threading

if __name__ == "__main__":
    process = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL)

    def end_with_the_parent() -> None:
        os.read(0, 1)
        process.kill()

    threading.Thread(target=end_with_the_parent, daemon=True).start()
    os._exit(process.wait() and 1)
