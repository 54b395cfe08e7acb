"""Colours and shapes that stay apart for colour-blind readers, on light and dark backgrounds."""

# The first six and the yellow are Okabe and Ito's; wine and olive are Paul Tol's.
COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9",
    "#D55E00", "#8E6FD8", "#DDCC22", "#AA3355", "#999933",
)  # fmt: skip
SHAPES = ("circle", "square", "diamond", "triangle", "triangleDown", "hexagon", "star")
UNGROUPED = "#A0A7B0"
POSITIVE = "#6B84A3"
NEGATIVE = "#E0474C"
HIGHER_IN_SECOND, HIGHER_IN_FIRST = "#B84FC4", "#1B9E77"


def group_style(index: int) -> tuple[str, str]:
    """Colour and shape. Colour alone cannot tell more than about seven groups apart, so the shape
    changes after every seven; the first fifty groups all differ."""
    return COLOURS[index % len(COLOURS)], SHAPES[index // 7 % len(SHAPES)]
