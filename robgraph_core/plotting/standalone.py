"""One HTML file with the interactive network, which loads nothing from elsewhere."""

from importlib import resources

import jinja2
import numpy as np

from . import marks
from .picture import Picture


def standalone_html(picture: Picture, title: str) -> str:
    legend, codes, full = picture.colouring.legend, picture.colouring.codes.tolist(), marks.full_weight([picture])
    strengths = marks.edge_strengths(picture, full)
    nodes = {
        "name": picture.names,
        "label": picture.labels,
        "group": codes,
        "size": marks.node_sizes(picture).round(3).tolist(),
        "x": picture.positions[:, 0].round(3).tolist(),
        "y": picture.positions[:, 1].round(3).tolist(),
        "faded": [False] * len(codes) if picture.bright is None else (~picture.bright).tolist(),
    }
    edges = {
        "from": picture.first.tolist(),
        "to": picture.second.tolist(),
        "weight": picture.weights.round(5).tolist(),
        "strength": strengths.round(2).tolist(),
        "opacity": marks.edge_opacities(picture, strengths).round(2).tolist(),
        "style": picture.styles.tolist(),
        "tip": marks.edge_tooltips(picture),
    }
    template = resources.files(__package__).joinpath("standalone.html").read_text(encoding="utf-8")
    return jinja2.Template(template, autoescape=True).render(
        title=title,
        data={
            "nodes": [dict(zip(nodes, row, strict=True)) for row in zip(*nodes.values(), strict=True)],
            "edges": [dict(zip(edges, row, strict=True)) for row in zip(*edges.values(), strict=True)],
            "groups": [vars(entry) for entry in legend],
            "titles": [vars(one) for one in marks.module_titles(picture)],
            "ringed": marks.ringed_nodes(picture).tolist(),
            "styles": [vars(style) for style in picture.edge_styles],
            "everyLabel": picture.every_label,
        },
        legend=[legend[code] for code in np.unique(picture.colouring.codes)],
        styles=marks.styles_in_use([picture]),
        width_title=marks.width_title([picture]),
        widths=marks.width_samples(full) if full else [],
        focal=marks.focal_label(picture) if picture.focal else "",
        left_out=picture.left_out,
    )
