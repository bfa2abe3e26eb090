"""Packs: a sweep in one file, which others can verify and repeat."""

from nwfs_lab.tasks.packs.archive import Pack, read_pack, refusing_damage
from nwfs_lab.tasks.packs.packing import pack
from nwfs_lab.tasks.packs.repeating import NAME, compared_with_repeat, needs_of, repeat_here, unpack
from nwfs_lab.tasks.packs.verifying import verify
