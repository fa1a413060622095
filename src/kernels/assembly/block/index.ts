// A block: some of the rows, in a memory of their own, with the loops that solvers run over them.
export {allocate, allocatedBytes} from './arena'
export {recentre} from './centre'
export {addColumnSquares, describeColumns, divideColumns, sumSquares} from './columns'
export {setDamping} from './damped'
export {largeIdCount, listIds, swapCells} from './dictionary'
export {addDuals, ascend, survey} from './dual'
export {createOrder, gatherAwake, seedOrder, shuffle, useAwake, wakeAll} from './order'
export {
  addDerivatives,
  addGradient,
  addHessianTimes,
  scoreRows,
  setObjective,
  sumDuals,
  sumLosses,
  updateHingeGradient,
} from './primal'
export {createTable, fetched} from './rows'
export {renumber, storeRows} from './storing'
export {combine, moments} from './vectors'
