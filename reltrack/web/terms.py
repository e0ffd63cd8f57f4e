"""What `{% term %}` says of each word that a manager need not know."""

import re

from django.utils.html import escape

MEANINGS = {
    "lower limit": "The cautious figure, and the one to sign off on. The true value is at least this, with the "
    "stated confidence.",
    "confidence": "How often a claim made this way is right. At 90%, at least 9 test programs in 10 give a "
    "lower limit that the true value reaches.",
    "estimate": "The best single guess from the results so far. The true value may lie on either side of it.",
    "observed": "What this stage's own results show, with no help from the other stages.",
    "reliability": "The chance that one trial, or one mission, succeeds.",
    "upper limit": "The hopeful figure. The true value is at most this, with the stated confidence.",
    "one-sided": "The confidence is for one end alone: “at least”, or “at most”.",
    "significantly": "By more than chance would readily explain. The p beside it is how often chance alone "
    "gives so large a gap.",
    "percentage points": "The plain difference of two percentages: from 80% to 90% is 10 points.",
    "MTBF": "Mean time between failures: the average running time for each failure. Higher is better.",
    "baseline": "A run of stages that build on each other. Stages before a new baseline lend it no evidence.",
    "classical": "The textbook lower limit. It uses one stage alone, and takes no credit for earlier ones.",
    "lexicographic": "A lower limit in which the latest stage counts first, and earlier stages add their "
    "evidence. Each stage's size must be fixed beforehand.",
    "adaptive": "A lower limit that pools the recent stages which give the strongest claim, and pays for that "
    "choice. Each stage's size must be fixed beforehand.",
    "sequential": "A lower limit that holds whenever it is read, so testing may stop as soon as it reaches the "
    "requirement. In return it is somewhat lower.",
    "failure mode": "One way in which the product fails, such as a leaking seal.",
    "B10": "The age by which 10% of units have failed.",
}


def unexplained(html: str) -> list[str]:
    """The terms that a piece of a page uses, and does not already explain."""
    text = re.sub(r'<span [^>]*class="meaning".*?</span>|<[^>]*>', " ", html).casefold()
    return [
        name
        for name, meaning in MEANINGS.items()
        if re.search(rf"\b{name.casefold()}s?\b", text) and escape(meaning) not in html
    ]
