#include "core/learn/estimator.h"

namespace dppkit {

using EstimatorFactory = std::unique_ptr<Estimator>(const Problem&);
EstimatorFactory make_adam, make_em, make_lbfgs, make_mm, make_picard, make_proximal;

std::unique_ptr<Estimator> make_estimator(const std::string& method, const Problem& problem) {
  if (method == "adam") return make_adam(problem);
  if (method == "em") return make_em(problem);
  if (method == "lbfgs") return make_lbfgs(problem);
  if (method == "mm") return make_mm(problem);
  if (method == "picard") return make_picard(problem);
  if (method == "proximal") return make_proximal(problem);
  throw Error("argument", "There is no estimator of this name.");
}

}  // namespace dppkit
