"""Two ways to keep compilation short where kernels pass large NamedTuples around.

numba gives every kernel a wrapper that unpacks its arguments from Python, and optimises a copy of every
callee within each caller. For a judge with dozens of arrays and an integrator, that takes minutes.
"""

from typing import Any

import numba
from numba.core import cgutils, types
from numba.extending import intrinsic, register_jitable

from ecosemble.numerics.kernels import Function, options_with


def inner_kernel(function: Function) -> Function:
    """A lean kernel that only other kernels call, and so needs no wrapper. It is cached within them."""
    return register_jitable(**options_with(_nrt=False))(function)  # type: ignore[no-any-return]


def address_for(kernel: Any, *examples: Any) -> int:
    """Of a kernel's machine code, for arguments of the same types as these."""
    arguments = tuple(map(numba.typeof, examples))
    kernel.compile(arguments)
    compiled = kernel.overloads[arguments]
    assert compiled.signature.return_type == types.float64
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@intrinsic
def call_at(typing_context: Any, address: Any, arguments: Any) -> Any:
    """Call a kernel that returns a float, without a copy of it. Nothing checks the arguments' types."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kinds = list(signature.args[1])
        shape = context.call_conv.get_function_type(types.float64, kinds)
        function = builder.inttoptr(values[0], shape.as_pointer())
        unpacked = cgutils.unpack_tuple(builder, values[1])
        status, result = context.call_conv.call_function(builder, function, types.float64, kinds, unpacked)
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return result

    return types.float64(address, arguments), generate
