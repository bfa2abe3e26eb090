from .readings import Reading as Reading
from .readings import Value as Value
from .runs import summarised as summarised
from .sheet import Sheet as Sheet
from .sheet import read_sheet as read_sheet
from .sought import seeking as seeking
from .vocabulary import method_of_sheet as method_of_sheet
