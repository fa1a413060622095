// Crammer and Singer's loss: maxₖ (sₖ + [k ≠ y]) − s_y.
import {isRivalShrunk, reviewClasses, shrinkClasses, slackAmong, stepClasses} from '../class-shrinking'
import {classOf, rivalScore, vectors} from '../classes'
import {rowAt} from '../rows'
import {at, setAt} from '../vectors'
import {JointLoss, setAlphas} from './joint'
import {stepOnSimplex} from './simplex'

class CrammerSinger extends JointLoss {
  value(scores: usize, y: u32): f64 {
    return max(0, 1 + rivalScore(scores, y) - at(scores, y))
  }

  /** The augmented Lagrangian. */
  smoothLoss(scores: usize, y: u32, c: f64, sigma: f64, multipliers: usize, alphas: usize, p: usize): f64 {
    stepOnSimplex(multipliers, scores, y, vectors, c, sigma, p)
    setAlphas(p, y, vectors, c, alphas)
    let value = at(alphas, y)
    for (let k: u32 = 0; k < vectors; k++) {
      const change = at(alphas, k) - at(multipliers, k)
      value -= at(alphas, k) * at(scores, k) + (change * change) / (2 * sigma * c)
      setAt(p, k, at(p, k) > 0 ? sigma * c : 0)
    }
    return value
  }

  dualValue(alphas: usize, share: f64, y: u32, _c: f64): f64 {
    return share * at(alphas, y)
  }

  /** It goes only with an L2 penalty, which has no soft threshold. */
  review(i: u32, w: usize, alphas: usize, _softThreshold: f64, shrinkingThreshold: f64): f64 {
    return reviewClasses(rowAt(i), i, w, alphas, shrinkingThreshold)
  }

  dualStep(i: u32, w: usize, alphas: usize, q: f64, sigma: f64): void {
    this.stepGain = stepClasses(rowAt(i), w, alphas, q, sigma)
  }

  isRivalShrunk(i: u32, scores: usize): bool {
    return isRivalShrunk(i, scores)
  }

  reactivate(i: u32, alphas: usize, scores: usize, shrinkingThreshold: f64): f64 {
    shrinkClasses(i, alphas, scores, shrinkingThreshold)
    return slackAmong(alphas, scores, classOf(i), vectors, rowAt(i).cost)
  }
}

export const CRAMMER_SINGER: JointLoss = new CrammerSinger()
