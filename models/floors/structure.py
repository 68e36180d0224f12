"""What a floor is made of, and the stiffness and mass that follow from it. All in SI."""

import math
from dataclasses import dataclass, replace
from typing import Literal

UNCONNECTED_COMPOSITE_FACTOR = 0.05
"""γ of a screed that is held by friction alone (Mazelli 2025)."""

TIMBER_SHEAR_RATIO = 1 / 16
"""G over E, as in the strength classes of EN 338."""


@dataclass(frozen=True)
class Material:
    modulus: float
    shear_modulus: float
    density: float

    def stiffened(self, factor: float) -> "Material":
        return Material(factor * self.modulus, factor * self.shear_modulus, self.density)


@dataclass(frozen=True)
class Layer:
    """Boards or a screed: a plate with one modulus in both directions, and no Poisson effect."""

    thickness_m: float
    material: Material
    slip_stiffness: float = 0.0
    """Of the connectors on one joist: their slip modulus over their spacing, N/m²."""
    composite_factor: float | None = None
    """γ in the floor's first mode, where it is given instead of connectors."""

    @property
    def bending(self) -> float:
        """N·m²/m."""
        return self.material.modulus * self.thickness_m**3 / 12

    @property
    def twisting(self) -> float:
        return self.material.shear_modulus * self.thickness_m**3 / 12

    @property
    def mass(self) -> float:
        return self.material.density * self.thickness_m

    def stiffened(self, factor: float) -> "Layer":
        return replace(self, material=self.material.stiffened(factor), slip_stiffness=factor * self.slip_stiffness)


@dataclass(frozen=True)
class Joisted:
    """Evenly spaced joists under boards, centred in the floor's width."""

    count: int
    spacing_m: float
    breadth_m: float
    depth_m: float
    timber: Material
    boards: Layer

    @property
    def area(self) -> float:
        return self.breadth_m * self.depth_m

    def stiffened(self, factor: float) -> "Joisted":
        return replace(self, timber=self.timber.stiffened(factor), boards=self.boards.stiffened(factor))


@dataclass(frozen=True)
class Panel:
    """A floor known by its stiffnesses (N·m²/m) and mass (kg/m²): CLT, a slab, or joists that are smeared."""

    along: float
    across: float
    mass: float
    ribbed: bool = False

    def stiffened(self, factor: float) -> "Panel":
        return replace(self, along=factor * self.along, across=factor * self.across)


@dataclass(frozen=True)
class Floor:
    """One rectangular field, simply supported at the ends of its span, and along its sides if it has four edges."""

    span_m: float
    width_m: float
    edges: Literal[2, 4]
    deck: Joisted | Panel
    screed: Layer | None = None
    finishes: float = 0.0
    """Mass without stiffness, kg/m²."""

    @property
    def has_joists(self) -> bool:
        return isinstance(self.deck, Joisted) or self.deck.ribbed

    @property
    def layers(self) -> list[Layer]:
        """From the bottom up."""
        boards = [self.deck.boards] if isinstance(self.deck, Joisted) else []
        return [*boards, self.screed] if self.screed else boards

    @property
    def plate_mass(self) -> float:
        """Of all but discrete joists, kg/m²."""
        own = self.deck.mass if isinstance(self.deck, Panel) else 0.0
        return own + self.finishes + sum(layer.mass for layer in self.layers)

    @property
    def mass(self) -> float:
        """Permanent, kg/m²."""
        if isinstance(self.deck, Panel):
            return self.plate_mass
        return self.plate_mass + self.deck.timber.density * self.deck.area / self.deck.spacing_m

    @property
    def stiffness_along(self) -> float:
        """N·m²/m."""
        layers = sum(layer.bending for layer in self.layers)
        if isinstance(self.deck, Panel):
            return layers + self.deck.along
        spacing = self.deck.spacing_m
        return layers + joist_stiffness(self.deck, self.layers, self.span_m, spacing) / spacing

    @property
    def stiffness_across(self) -> float:
        """N·m²/m."""
        return sum(layer.bending for layer in self.layers) + (self.deck.across if isinstance(self.deck, Panel) else 0)

    def stiffened(self, factor: float) -> "Floor":
        """With every stiffness multiplied by ``factor``, and so every frequency by its root."""
        return replace(self, deck=self.deck.stiffened(factor), screed=self.screed and self.screed.stiffened(factor))


def composite_factor(layer: Layer, span_m: float, flange_m: float, half_waves: int = 1) -> float:
    """γ = 1/(1 + π²·E·A·s/(K·L²)) of EN 1995-1-1:2004 annex B, with L the length of one half wave."""
    if layer.composite_factor is not None:
        return layer.composite_factor / (layer.composite_factor + half_waves**2 * (1 - layer.composite_factor))
    axial = layer.material.modulus * layer.thickness_m * flange_m
    return layer.slip_stiffness / (layer.slip_stiffness + axial * (math.pi * half_waves / span_m) ** 2)


def joist_stiffness(deck: Joisted, layers: list[Layer], span_m: float, flange_m: float, half_waves: int = 1) -> float:
    """EI of one joist with its flange by the γ-method, N·m², less the layers' bending about their own axes."""
    axial = deck.timber.modulus * deck.area
    first_moment, second_moment = 0.0, axial * deck.depth_m**2 / 12
    underside = deck.depth_m / 2
    for layer in layers:
        engaged = composite_factor(layer, span_m, flange_m, half_waves) * layer.material.modulus
        engaged *= layer.thickness_m * flange_m
        height = underside + layer.thickness_m / 2
        axial += engaged
        first_moment += engaged * height
        second_moment += engaged * height**2
        underside += layer.thickness_m
    return second_moment - first_moment**2 / axial
