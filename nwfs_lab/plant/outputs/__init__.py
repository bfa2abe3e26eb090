"""A plant's plan for people: its tables, its workbook, its Gantt chart and its page."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
