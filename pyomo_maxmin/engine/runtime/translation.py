"""From a kernel's Python to machine code, by a shorter way through Numba than its own.

Numba would optimise every inner function, together with all that it calls, and generate machine
code for it, only to do both again for each caller. Here an inner function is merely typed and
lowered to a `_Part`. A kernel links all of its parts, and LLVM works on the whole, once.
"""

# Kernels read this, in that it decides what they are compiled to.
from __future__ import annotations

import inspect
import pickle
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from types import FunctionType
from typing import Any, TypeAlias

from llvmlite import binding
from numba import typeof, types
from numba.core import compiler, serialize, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import PassManager
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.typing.templates import AbstractTemplate, fold_arguments, infer_global
from numba.extending import lower_builtin

from .views import views

Code: TypeAlias = Any  # Numba's `CompileResult`

# Numba's other passes serve what kernels do without: closures, `with`, `raise`, array expressions.
_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.DeadBranchPrune,  # on `argument is None`
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.InlineOverloads,
    typed_passes.IRLegalization,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)
# Division by zero raises nothing, and nothing is allocated.
_FLAGS: dict[str, Any] = {"error_model": "numpy", "nrt": False, "no_cfunc_wrapper": True}

_checkpoint: ContextVar[Callable[[], None]] = ContextVar("checkpoint")


class _Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        manager = PassManager("kernel")
        for step in _PASSES:
            manager.add_pass(step)
        manager.finalize()
        return [manager]


class _Part(JITCodeLibrary):
    """One function as LLVM's code, neither optimised nor linked with those that it calls."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def callees(self, seen: set[Any]) -> Iterator[Any]:
        """Yield each library that this one needs, however indirectly, unless it was seen."""
        for library in self._linking_libraries:
            if library not in seen:
                seen.add(library)
                yield library
                if isinstance(library, _Part):
                    yield from library.callees(seen)


class _Whole(_Part):
    """A kernel, with all that it calls."""

    def finalize(self) -> None:
        _checkpoint.get()()
        self._codegen._check_llvm_bugs()
        self._link()
        self._optimise()
        self._finalize_final_module()

    def _optimise(self) -> None:
        """The kernels' loops are short: unrolled, they compile slowly and run no faster."""
        tuning = binding.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_vectorization = True
        tuning.loop_unrolling = tuning.loop_interleaving = tuning.slp_vectorization = False
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)

    def _link(self) -> None:
        module, callees = self._final_module, list(self.callees(set()))
        entries = {function.name for function in module.functions if not function.is_declaration}
        for library in callees:
            if isinstance(library, _Part):
                module.link_in(library._final_module, preserve=True)
        # Numba's own functions come last, as only those are taken that something has called for.
        for library in callees:
            if not isinstance(library, _Part):
                module.link_in(library._get_module_for_linking(), preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.name not in entries:
                function.linkage = "internal"  # LLVM drops it once it is inlined everywhere.


def _lower(function: Any, arguments: Any, library_class: Any, **options: bool) -> Code:
    flags = compiler.Flags()
    for name, setting in (_FLAGS | options).items():
        setattr(flags, name, setting)
    context = cpu_target.target_context
    library = library_class(context.codegen(), function.__qualname__)
    library.enable_object_caching()
    return compiler.compile_extra(
        cpu_target.typing_context,
        context,
        function,
        arguments,
        return_type=None,
        flags=flags,
        locals={},
        library=library,
        pipeline_class=_Pipeline,
    )


def declare(called: Any, body: Any, fastmath: bool) -> None:
    """Let kernels call a function. Its body is lowered once for each list of argument types."""
    parameters = inspect.signature(body)
    parts: dict[Any, Code] = {}

    class Call(AbstractTemplate):
        key = called

        def generic(self, positional: Any, named: Any) -> Any:
            arguments = _in_order(parameters, positional, named)
            if arguments not in parts:
                _checkpoint.get()()
                parts[arguments] = _lower(
                    body,
                    arguments,
                    _Part,
                    no_compile=True,
                    no_cpython_wrapper=True,
                    fastmath=fastmath,
                )
            return parts[arguments].signature.replace(pysig=parameters)

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        part = parts[signature.args]
        context.add_linking_libs([part.library])
        return context.call_internal(builder, part.fndesc, signature, values)

    infer_global(called, types.Function(Call))
    lower_builtin(called, types.VarArg(types.Any))(call)


def _in_order(parameters: inspect.Signature, positional: Any, named: Any) -> tuple[Any, ...]:
    """Return the type of each parameter. A constant gets no type, and so no code, of its own."""
    kinds = fold_arguments(
        parameters,
        positional,
        named,
        normal_handler=lambda _, __, kind: kind,
        default_handler=lambda _, __, default: typeof(default),
        stararg_handler=None,
    )
    return tuple(map(types.unliteral, kinds))


def _entry(arguments: Any) -> Any:
    """The compiled way into a kernel. Each kernel gets a copy, in which these names are its own."""
    return function(*views(arguments))  # type: ignore[name-defined]  # noqa: F821


def prepare() -> None:
    """Import the rest of Numba, which the first translation would otherwise do."""
    with global_compiler_lock:
        cpu_target.target_context.refresh()


def translate(function: Any, kind: Any, checkpoint: Callable[[], None]) -> Code:
    """Compile a declared function for a tuple of arguments of that type.

    `checkpoint` is called between the steps, and may raise. The parts that are done are kept.
    """
    entry = FunctionType(
        _entry.__code__, {"views": views, "function": function, "__name__": __name__}
    )
    entry.__qualname__ = f"{function.__module__}.{function.__name__}"  # for the machine's symbol
    token = _checkpoint.set(checkpoint)
    try:
        return _lower(entry, (kind,), _Whole, release_gil=True)
    finally:
        _checkpoint.reset(token)


def to_bytes(code: Code) -> bytes:
    with global_compiler_lock:
        return bytes(serialize.dumps(code._reduce()))


def from_bytes(saved: bytes) -> Code:
    with global_compiler_lock:
        return compiler.CompileResult._rebuild(cpu_target.target_context, *pickle.loads(saved))


class Entrance(CPUDispatcher):
    """Calls the code that fits the type of its one argument, which `provide` is asked for once."""

    def __init__(self, provide: Callable[[Any], Code]) -> None:
        super().__init__(_entry, targetoptions={"nopython": True})
        self._provide = provide

    def compile(self, kinds: tuple[Any]) -> Any:
        code = self._provide(kinds[0])
        with global_compiler_lock:
            if kinds not in self.overloads:
                self.add_overload(code)
            return self.overloads[kinds].entry_point
