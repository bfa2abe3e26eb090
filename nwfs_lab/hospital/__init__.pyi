from .api import study_cases as study_cases
