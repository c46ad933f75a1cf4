"""Checks that each entry in the unwind index of an ARM archive is relocated once.

A linker given a damaged index crashes only sometimes, so linking is no test of this.
"""

import re
import subprocess
import sys

ENTRY_BYTES = 8


def main(archive: str) -> None:
    listing = subprocess.check_output(["readelf", "--relocs", "--wide", archive], text=True)
    indices = re.findall(r"'\.rel(\.ARM\.exidx\S*)'(.*?)(?:\n\n|\Z)", listing, re.DOTALL)
    if not indices:
        sys.exit(f"{archive} has no unwind index")
    for name, table in indices:
        offsets = (int(text, 16) for text in re.findall(r"(\w+) +\w+ +R_ARM_PREL31", table))
        starts = sorted(offset for offset in offsets if offset % ENTRY_BYTES == 0)
        if starts != list(range(0, ENTRY_BYTES * len(starts), ENTRY_BYTES)):
            sys.exit(f"{name} has its entries at {starts}")


if __name__ == "__main__":
    main(sys.argv[1])
