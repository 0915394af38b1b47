#pragma once

// Run-time choice of instruction set. A SIMD kernel is a struct, in an unnamed namespace of a file
// without Eigen, with
//   template <int Lanes> DPPKIT_INLINE static void run(raw pointers and scalars);
// and dispatch<Kernel>(arguments) calls the widest version that the processor has.

#define DPPKIT_INLINE inline __attribute__((always_inline))

// GCC on Windows misaligns AVX spills.
#if defined(__x86_64__) && !defined(_WIN32)
#define DPPKIT_HAS_X86_DISPATCH
#endif

namespace dppkit {

// Doubles per vector: 2 (portable), 4 (AVX2 with FMA) or 8 (AVX-512).
int simd_lanes();

// Caps simd_lanes(), so that tests and benchmarks can reach every version. A cap of 1 also
// selects the scalar path of the kernels that have one.
void limit_simd_lanes(int lanes);
int simd_lane_limit();

// Packs travel by reference: passing them by value would depend on the instruction set.
template <int Lanes>
struct Simd {
  // An alias declaration would lose the attribute in a template.
  // NOLINTNEXTLINE(modernize-use-using)
  typedef double Pack __attribute__((vector_size(Lanes * 8)));

  // A pack at any double of an array. Only a packed member stays unaligned for Clang as well.
  struct __attribute__((packed, may_alias)) Slot {
    Pack pack;
  };

  // NOLINTNEXTLINE(readability-non-const-parameter): callers write through the result.
  DPPKIT_INLINE static Slot& at(double* address) { return *reinterpret_cast<Slot*>(address); }
  DPPKIT_INLINE static const Slot& at(const double* address) {
    return *reinterpret_cast<const Slot*>(address);
  }
};

#ifdef DPPKIT_HAS_X86_DISPATCH
template <class Kernel, class... Arguments>
__attribute__((target("avx2,fma"))) static void run_avx2(Arguments... arguments) {
  Kernel::template run<4>(arguments...);
}

template <class Kernel, class... Arguments>
__attribute__((target("avx512f,avx512dq,avx2,fma"))) static void run_avx512(
    Arguments... arguments) {
  Kernel::template run<8>(arguments...);
}
#endif

template <class Kernel, class... Arguments>
static void dispatch(Arguments... arguments) {
#ifdef DPPKIT_HAS_X86_DISPATCH
  const int lanes = simd_lanes();
  if (lanes == 8) return run_avx512<Kernel>(arguments...);
  if (lanes == 4) return run_avx2<Kernel>(arguments...);
#endif
  Kernel::template run<2>(arguments...);
}

}  // namespace dppkit
