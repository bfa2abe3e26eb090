"""Quick lower bounds on the line, and the clusters of jobs that the assignment's reduced costs reveal."""

from nwfs_lab.shops.line.bounds.clusters import changeover_share, is_clustered, nested_clusters
from nwfs_lab.shops.line.bounds.lower import line_bounds, lower_bound
