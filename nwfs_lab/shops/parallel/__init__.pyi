from .shop import Stages as Stages
