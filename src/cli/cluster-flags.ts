import {Flags} from '@oclif/core'

const placement = () => import('../spark/placement.js')

/** The flags that put a command's workers on Spark. */
export const clusterFlags = {
  master: Flags.string({
    summary: 'Run the workers on Spark: on every slot, unless --workers is given.',
    helpValue: 'local[N]|spark://HOST:PORT|yarn',
    helpGroup: 'CLUSTER',
    parse: async (master) => ((await placement()).checkMaster(master), master),
  }),
  conf: Flags.string({
    summary: 'A setting for spark-submit. May be repeated.',
    helpValue: 'KEY=VALUE',
    helpGroup: 'CLUSTER',
    multiple: true,
    multipleNonGreedy: true,
    dependsOn: ['master'],
    parse: async (setting) => ((await placement()).checkSetting(setting), setting),
  }),
}
