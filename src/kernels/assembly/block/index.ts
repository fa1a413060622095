// A block: some of the rows, in a memory of their own, with the loops that solvers run over them.
export {allocate, allocatedBytes} from './arena'
export {largeIdCount, listIds, swapCells} from './dictionary'
export {ascend, survey} from './dual'
export {createOrder, seedOrder, shuffle, wakeAll} from './order'
export {addGradient} from './primal'
export {createTable, fetched} from './rows'
export {renumber, storeRows} from './storing'
export {combine, inner} from './vectors'
