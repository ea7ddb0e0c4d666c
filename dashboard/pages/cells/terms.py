"""What the page's terms mean, a sentence each, one click away."""

from dashboard.words import markup
from dashboard.words.language import tr


def _folded(*sentences: str) -> str:
    cell = tr(
        "A rain cell is one patch of rain, which is born, rains for a while and dies; a storm is a family of them."
    )
    body = "".join(markup.text(each, "quiet", "li") for each in (cell, *sentences))
    return f"<details>{markup.text(tr('What the terms mean'), tag='summary')}<ul>{body}</ul></details>"


def _of_ellipses() -> tuple[str, ...]:
    return (
        tr("A frame is one picture of the rain, and a pixel is one small square of it."),
        tr("Elongation, or eccentricity, is 0 for a round cell and nears 1 for a long, thin one."),
        tr("A variation says how much cells or storms differ from one another: at 0 they are all alike."),
        tr("CIN stands for Cox, Isham and Northrop, who devised these moving cells."),
    )


def _of_fits() -> tuple[str, ...]:
    return (
        tr("To fit is to choose the model's numbers, its parameters, so that it rains as the data do."),
        tr("A 90% interval is a range that should hold the true value 9 times in 10."),
    )


def _correlation() -> str:
    return tr("A correlation is 1 where two things rise and fall together, and 0 where they are unrelated.")


def _heavy_and_light() -> str:
    return tr("Heavy cells are small and brief and rain hard; light cells are wide and lasting and rain gently.")


def of_play(discs: bool) -> str:
    """Those of the sliders."""
    return _folded(_heavy_and_light()) if discs else _folded(*_of_ellipses(), _correlation())


def of_gauges(*more: str) -> str:
    """Those of a fit to gauges, and then `more` about this one."""
    return _folded(
        _heavy_and_light(),
        *_of_fits(),
        tr("A variance measures how far the rain swings about its mean."),
        _correlation(),
        tr("The Thames values are those that Cowpertwait fitted to hourly gauges in England, in 1995."),
        tr("A value is held where these gauges cannot tell it, and at its limit where the search could go no further."),
        tr("The rain of 1 in 10 years has a one-in-ten chance of being passed in any year."),
        *more,
    )


def of_radar() -> str:
    """Those of a fit to radar."""
    return _folded(
        *_of_ellipses(),
        *_of_fits(),
        tr(
            "The full fit, by approximate Bayesian computation (ABC), makes thousands of simulations and "
            "keeps the parameters of those that look most like the radar."
        ),
        tr("A summary is one number, such as the mean rain, by which a simulation is compared with the radar."),
        _correlation(),
        tr("The prior is what seemed possible before looking at the radar, and the posterior is what is left after."),
        tr(
            "A fit has converged when its four searches, or chains, agree (R-hat is near 1) and are "
            "worth at least 100 independent tries (effective draws)."
        ),
        tr("The distance says how unlike the radar a model's simulations are: less is better."),
    )
