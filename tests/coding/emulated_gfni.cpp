// The GFNI kernels' own source with SIMDe's rendering of their instructions, so that processors
// without GFNI or AVX-512 test them too.

#include <immintrin.h>
#include <simde/x86/gfni.h>

#define gfni_kernel emulated_gfni_kernel
#define gfni512_kernel emulated_gfni512_kernel

#undef _mm256_gf2p8affine_epi64_epi8
#define _mm256_gf2p8affine_epi64_epi8 simde_mm256_gf2p8affine_epi64_epi8
#include "protocol/coding/kernel_gfni.cpp"

#undef _mm512_gf2p8affine_epi64_epi8
#define _mm512_gf2p8affine_epi64_epi8 simde_mm512_gf2p8affine_epi64_epi8
#define _mm512_set1_epi64 simde_mm512_set1_epi64
#define __m512i simde__m512i
#include "protocol/coding/kernel_gfni512.cpp"
