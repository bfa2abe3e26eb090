"""Read and write tables as people save them (CSV, TSV, xlsx).

A file is opened as grids, one for each sheet, whose cells are all text. A reader then finds the header, and gives each
column a role, such as job or time.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
