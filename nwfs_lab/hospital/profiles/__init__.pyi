from .applying import takes_a_profile as takes_a_profile
