// A block: some of the rows, in a memory of their own, with the loops that solvers run over them.
export {allocate, allocatedBytes, release} from './arena'
export {useWeightsByClass} from './by-class'
export {recentre, setRecentring} from './centre'
export {useClassFlags} from './class-shrinking'
export {setVectors} from './classes'
export {addColumnSquares, describeColumns, divideColumns, sumCosts, sumSquaredNorms} from './columns'
export {setDamping} from './damped'
export {largeIdCount, listIds, releaseDictionary, setSmallIds, swapCells} from './dictionary'
export {ascend, setAscent, sumGapTerms} from './dual'
export {addDuals, findRooms, raiseDuals, scaleSides, sumDualValues, sumSides} from './dual-point'
export {findFreeDuals, findResponses, preconditionDuals, stepDuals, timesDualHessian} from './free-duals'
export {addGram, findLeverages, setGram, sumPriorities} from './gram'
export {CRAMMER_SINGER} from './losses/crammer-singer'
export {LINEAR, SQUARED} from './losses/excess'
export {setLoss} from './losses/form'
export {setJointLoss} from './losses/joint'
export {LOGISTIC} from './losses/logistic'
export {SOFTMAX} from './losses/softmax'
export {addSquareProduct, factorise, solveLower, solveUpper} from './matrix'
export {
  addDiagonal,
  addHessianTimes,
  extrapolateDuals,
  findClassCurvatures,
  findDuals,
  setSmoothing,
  sumAlongLine,
  updateMultipliers,
} from './newton'
export {activateAll, createOrder, listActive, seedOrder, shuffle, useActiveFlags} from './order'
export {DIAGONAL, DUALS, HESSIAN_TIMES, SCORES, setPanels, sweepPanels} from './panels'
export {addGradient, scoreRows, sumLosses, updateHingeGradient} from './primal'
export {createTable, fetched, setFullRows} from './rows'
export {setFreeBias} from './thresholded'
export {removeSingletons, restoreSingletons, writeSingletonWeights} from './singletons'
export {renumber, storeRows} from './storing'
export {combine, moments} from './vectors'
