"""Sparing the compiler work that the engine has no use for.

Numba optimises each function together with all that it calls, and makes machine code of it. For a kernel
that Python never calls, both are wasted: the loop that links it in does the same again.
"""

from typing import Any

from llvmlite import binding
from numba.core import codegen, compiler, registry, types


class _WithoutEnvironments:
    """Numba would store a Python object beside a function's machine code. Kernels use none."""

    def __init__(self, real: Any) -> None:
        self._real = real

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def set_env(self, name: str, environment: object) -> None:
        pass


class _Unoptimised(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A function in LLVM's intermediate language, and no further."""

    @property
    def codegen(self) -> Any:
        return _WithoutEnvironments(self._codegen)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class LinkOnly(compiler.Compiler):  # type: ignore[misc]
    """The `pipeline_class` of a kernel that only other kernels call."""

    def define_pipelines(self) -> Any:
        self.state.library = _Unoptimised(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()


class _OptimisedOnce(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Numba's first round of optimisation serves its reference counts, which the engine does without."""

    def _optimize_final_module(self) -> None:
        options = binding.create_pipeline_tuning_options(speed_level=2)
        # The inner loops make only a few turns: vectorising them slows both the compiler and the code.
        options.loop_vectorization = options.slp_vectorization = False
        builder = binding.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class Whole(compiler.Compiler):  # type: ignore[misc]
    """The `pipeline_class` of a function that Python calls."""

    def define_pipelines(self) -> Any:
        self.state.library = _OptimisedOnce(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        return super().define_pipelines()


class InnerKernel(registry.CPUDispatcher):  # type: ignore[misc]
    """Numba would compile a function again for each width of integer, and for each constant, that it gets."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        widened = [types.int64 if getattr(each, "signed", False) else each for each in arguments]
        return super().get_call_template(tuple(widened), keywords)
