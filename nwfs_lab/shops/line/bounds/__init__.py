"""Lower bounds, and the reduced costs that come with them."""

from nwfs_lab.shops.line.bounds.clusters import changeover_share, is_clustered, nested_clusters
from nwfs_lab.shops.line.bounds.lower import line_bounds, lower_bound
