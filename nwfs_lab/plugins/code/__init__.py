"""Users' code as this process holds it: whose it is, its state, and how it is sent to a worker. It needs no numba."""

from nwfs_lab.plugins.code.bytecode import DYNAMIC_IMPORTS, absolute_names, cell_values, used_globals
from nwfs_lab.plugins.code.digests import Digest, digest_of, state_of
from nwfs_lab.plugins.code.origins import find_spec, is_installed, is_standard, is_users, is_users_module, locate
from nwfs_lab.plugins.code.pickling import Pickler, public_state
from nwfs_lab.plugins.code.session import TextLoader, any_edited, imported, loading_plugins, pinned
from nwfs_lab.plugins.code.texts import texts_in_source, texts_in_values
