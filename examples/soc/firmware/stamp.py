"""Appends the checksum that main.c expects to a raw image: stamp.py IMAGE."""

import struct
import sys
from pathlib import Path


def main(name: str) -> None:
    image = Path(name).read_bytes()
    checksum = 5381
    for (word,) in struct.iter_unpack("<I", image):
        checksum = (checksum * 33 + word) % 2**32
    Path(name).write_bytes(image + struct.pack("<I", checksum))


if __name__ == "__main__":
    main(*sys.argv[1:])
