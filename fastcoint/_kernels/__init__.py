"""Every hot loop: arrays in, arrays out, a status code, no GIL and no names."""

from fastcoint._kernels._link import link_blas

link_blas()
