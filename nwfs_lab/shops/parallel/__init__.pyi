from .annealing import anneal_decoded as anneal_decoded
from .cumulative import front_by_cumulative as front_by_cumulative
from .cumulative import prove_by_cumulative as prove_by_cumulative
from .moves import DecodedMoves as DecodedMoves
from .shop import NO_DISTANCES as NO_DISTANCES
from .shop import Stages as Stages
from .shop import place_job as place_job
from .trail import load as load
