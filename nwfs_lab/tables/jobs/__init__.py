"""Find the jobs, the machines and their processing times in a table, a DataFrame, or a JSON or MiniZinc file.

job_table.py leads the work on a table, which matrix.py or operations.py then reads. The files named document_* are for
JSON and MiniZinc.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
