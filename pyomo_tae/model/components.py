"""One way to walk and name components, for ``pyomo.environ`` and ``pyomo.kernel`` alike."""

from collections.abc import Iterator
from dataclasses import dataclass

from pyomo.core.base import Block, Constraint, Objective, Param, SOSConstraint, Var
from pyomo.core.base.block import BlockData
from pyomo.core.base.component_namer import index_repr
from pyomo.core.kernel.base import ICategorizedObject
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.constraint import IConstraint
from pyomo.core.kernel.homogeneous_container import IHomogeneousContainer
from pyomo.core.kernel.objective import IObjective
from pyomo.core.kernel.parameter import IParameter
from pyomo.core.kernel.sos import ISOS
from pyomo.core.kernel.variable import IVariable

from pyomo_tae.model.types import Component, Index, Member, Model, Units

_KERNEL_TYPES = {
    Var: IVariable,
    Constraint: IConstraint,
    Objective: IObjective,
    Param: IParameter,
    Block: IBlock,
    SOSConstraint: ISOS,
}


def is_kernel(thing: object) -> bool:
    return isinstance(thing, ICategorizedObject)


def is_block(thing: object) -> bool:
    return isinstance(thing, BlockData | IBlock)


def has_type(thing: object, ctype: type) -> bool:
    return getattr(thing, "ctype", None) in (ctype, _KERNEL_TYPES[ctype])


def members(block: Model, ctype: type) -> Iterator[Member]:
    """Each member of this type that the block holds, once, in the order of declaration.

    Rows count only while they are active. Variables and mutable Params count on a deactivated block or a
    Disjunct too, since active rows may use them.
    """
    if ctype not in (Var, Param):
        return active_members(block, ctype)
    return _members(block, ctype, None, True if is_kernel(block) else _block_types(block))


def active_members(block: Model, ctype: type) -> Iterator[Member]:
    """Each member of this type in the block's active parts, once, in the order of declaration."""
    return _members(block, ctype, True, True)


def _members(block: Model, ctype: type, active: bool | None, within: bool | tuple[type, ...]) -> Iterator[Member]:
    if is_kernel(block):
        return block.components(_KERNEL_TYPES[ctype], active=active)
    if ctype is not Param:
        return block.component_data_objects(ctype, active=active, descend_into=within)
    mutable = filter(is_mutable, block.component_objects(Param, active=active, descend_into=within))
    return iter({id(member): member for param in mutable for _, member in items(param)}.values())


def _block_types(block: Model) -> tuple[type, ...]:
    """Block, and the kinds of it that occur, such as Disjunct, which Pyomo enters only when asked."""
    known = {Block}
    while True:
        found = {ctype for ctype in block.collect_ctypes(descend_into=tuple(known)) if issubclass(ctype, Block)}
        if found <= known:
            return tuple(known)
        known |= found


def is_whole(model: Model) -> bool:
    """Whether it is known that nothing is declared outside the model's active blocks."""
    if is_kernel(model) or model.parent_block() is not None:
        return False
    return _block_types(model) == (Block,) and all(block.active for block in model.block_data_objects())


def items(component: Component) -> Iterator[tuple[Index, Member]]:
    """The index and the object of each member. A Param's defaults are not made into members."""
    if isinstance(component, IHomogeneousContainer):
        return ((member.storage_key, member) for member in component.components(active=None))
    if is_kernel(component):
        return iter([(group_and_index(component)[1], component)])
    if not component.is_indexed():
        return iter([(component.index(), component)])
    # Even Param.sparse_items() creates members from the default.
    return iter((component._data if component.ctype is Param else component).items())


def is_mutable(param: Component) -> bool:
    """A Reference does not know whether what it refers to is mutable."""
    if not is_kernel(param) and param.is_reference():
        return all(hasattr(member, "ctype") and is_mutable(member) for _, member in items(param))
    return bool(getattr(group_of(param), "mutable", True))


def root(component: Component) -> Model:
    if not is_kernel(component):
        return component.model()
    while component.parent is not None:
        component = component.parent
    return component


def group_of(component: Component) -> Component:
    """The indexed component of a member; any other component is its own group."""
    return component if is_kernel(component) else component.parent_component()


def group_and_index(member: Member) -> tuple[Component, Index]:
    if not is_kernel(member):
        return member.parent_component(), member.index()
    if isinstance(member.parent, IHomogeneousContainer):
        return member.parent, member.storage_key
    return member, None


@dataclass(frozen=True)
class Group:
    """What the members of one indexed component share."""

    name: str
    doc: str | None
    units: Units
    indexed: bool
    kernel: bool


class Labels:
    """Names for a list of components, made on demand, but as they were when the list was taken."""

    def __init__(self, components: list[Member]) -> None:
        self.components = components
        self._groups: list[Group] = []
        self._indices: list[Index] = []
        described: dict[int, Group] = {}
        names: dict[int, str] = {}
        kernel = any(issubclass(kind, ICategorizedObject) for kind in set(map(type, components)))
        previous = group = None
        for member in components:
            parent, index = group_and_index(member) if kernel else (member.parent_component(), member.index())
            if parent is not previous:
                previous = parent
                group = described.get(id(parent)) or described.setdefault(id(parent), _group(parent, names))
            self._groups.append(group)  # type: ignore[arg-type]
            self._indices.append(index)

    def group(self, position: int) -> Group:
        return self._groups[position]

    def index(self, position: int) -> Index:
        return self._indices[position]

    def name(self, position: int) -> str:
        group, index = self._groups[position], self._indices[position]
        if not group.indexed:
            return group.name
        return group.name + (f"[{index}]" if group.kernel else index_repr(index))


def _group(parent: Component, names: dict[int, str]) -> Group:
    if parent is None:
        return Group("(deleted)", None, None, indexed=True, kernel=False)
    if is_kernel(parent):
        return Group(parent.name or "(unnamed)", None, None, isinstance(parent, IHomogeneousContainer), True)
    units = parent.get_units() if hasattr(parent, "get_units") else None
    doc = None if parent.doc is None else str(parent.doc)  # Pyomo takes any object
    return Group(_qualified(parent, names), doc, units, parent.is_indexed(), False)


def _qualified(component: Component, names: dict[int, str]) -> str:
    """``component.name``, naming each block once however many components it holds."""
    block = component.parent_block()
    if block is None or block.parent_block() is None:
        return str(component.name)
    if id(block) not in names:
        names[id(block)] = block.name
    return f"{names[id(block)]}.{component.getname(fully_qualified=True, relative_to=block)}"
