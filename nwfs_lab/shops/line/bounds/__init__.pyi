from .clusters import changeover_share as changeover_share
from .clusters import is_clustered as is_clustered
from .clusters import nested_clusters as nested_clusters
from .lower import line_bounds as line_bounds
from .lower import lower_bound as lower_bound
