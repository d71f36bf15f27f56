"""The error for a picture in which no jet can be measured."""

from jetmeasure.errors import JetmeasureError


class NoJet(JetmeasureError):
    """The message is a clause that gives the cause, such as "it is one even tone"."""


class NotInPlace(NoJet):
    """The frame does not show the jet where the others do. It may show it elsewhere."""
