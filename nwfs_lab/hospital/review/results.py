"""The results of a study in the suite."""

from functools import cached_property

from nwfs_lab.hospital.line import Finding, Study
from nwfs_lab.hospital.review.checks import suite_findings


class SuiteStudy(Study):
    @cached_property
    def findings(self) -> list[Finding]:
        """From checking the suite against the clock."""
        return suite_findings(self.about, self.summary["apft"][0])
