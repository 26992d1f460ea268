"""Factor models: exploratory, confirmatory, and across groups."""

from typing import Literal

from hdpsych.spec.analysis import ItemSpec

Estimator = Literal["wlsmv", "ml", "mlr"]
Half = Literal["first", "second"]


class PoolSpec(ItemSpec):
    """Options of an analysis whose scales form one pool of items."""

    each: bool = False
    """Fit a model to each scale, instead of one model to the items of all scales."""
    half: Half | None = None
    """Use only the first or the second half of the people, split at random, to explore in one half and confirm in the
    other."""

    def pools(self) -> list[list[str]]:
        """The scales of each pool."""
        if not self.scales:
            return []
        if self.each:
            return [[name] for name in self.scales]
        return [self.scales]
