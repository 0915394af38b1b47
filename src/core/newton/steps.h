#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "core/newton/system.h"
#include "core/sample/sampler.h"

namespace dppkit {

struct BlockChoice {
  std::unique_ptr<Sampler> sampler;  // null for the whole matrix, which is then factored once
  int blocks = 1;                    // drawn at once
  double divisor = 1;                // of their summed steps
  std::uint64_t seed = 0;
};

struct BlockStep {
  std::vector<int> items;  // with several blocks, an item may repeat
  Matrix values;           // one row per item
};

// The steps of Randomized Newton (Qu, Richtarik, Takac and Fercoq 2016).
class BlockSteps {
 public:
  BlockSteps(const System& system, BlockChoice choice);

  bool whole() const { return choice_.sampler == nullptr; }

  // For h = next(r), h' M h <= overlap() r' h, with equality for one block.
  double overlap() const { return choice_.blocks / choice_.divisor; }

  // The sum of pad(M_S^-1) residual over fresh blocks S, divided by the divisor.
  BlockStep next(const Matrix& residual);

 private:
  BlockStep solve_block(std::uint64_t stream, const Matrix& residual) const;

  const System& system_;
  BlockChoice choice_;
  Matrix whole_factor_;
  std::uint64_t drawn_ = 0;
};

}  // namespace dppkit
