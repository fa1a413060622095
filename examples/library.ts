// Splits, trains, evaluates and predicts on rows in memory.
import {evaluate, loadModel, predict, type Row, split, train} from 'halfspace'

const rows: Row[] = Array.from({length: 200}, (_, i) => ({
  label: i % 2 ? 'spam' : 'ham',
  features: {[i % 2 ? 7 : 3]: 1, [100 + i]: 0.5},
}))
const [learning, testing] = (await split({data: rows, weights: [0.8, 0.2], stratify: true})).parts

const {model} = await train({
  data: learning,
  loss: 'logistic',
  onProgress: ({stage, detail}) => console.error(stage, detail),
  signal: AbortSignal.timeout(60_000),
})
console.log('accuracy', (await evaluate({data: testing, model})).accuracy)

await model.save('mail.model')
const loaded = await loadModel('mail.model')
const {predictions} = await predict({data: [{features: {7: 1}}], model: loaded, probabilities: true})
console.log(loaded.predict({7: 1}), 'with probability', predictions[0])
