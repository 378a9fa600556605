// @chainsafe/libp2p-yamux behind the bench service and the remote control of the interop tests.
// See ../../README.md.
import './polyfill.js'
import { parseArgs } from 'node:util'
import { yamux } from '@chainsafe/libp2p-yamux'
import { Controller } from './remote.js'
import { serveStream } from './service.js'
import { dial, listen } from './transport.js'

/** @import { Connection } from './transport.js' */

const USAGE = 'usage: js-peer (bench serve | remote) (--listen | --connect) HOST:PORT [flags]; see interop/README.md'

/** @param {string} duration */
function milliseconds(duration) {
  const [, amount, unit] = /^(\d+)(ms|s)$/.exec(duration) ?? []
  if (amount === undefined) {
    throw new Error(`"${duration}" is not a duration such as 200ms or 30s`)
  }
  return Number(amount) * (unit === 's' ? 1000 : 1)
}

async function main() {
  const { values: flags, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      listen: { type: 'string' },
      connect: { type: 'string' },
      websocket: { type: 'boolean', default: false },
      window: { type: 'string' },
      'keep-alive': { type: 'string' }
    }
  })
  const muxers = yamux({
    keepAliveInterval: flags['keep-alive'] === undefined ? undefined : milliseconds(flags['keep-alive']),
    streamOptions: { maxStreamWindowSize: flags.window === undefined ? undefined : Number(flags.window) }
  })()

  /** @param {Connection} connection */
  const serve = (connection) =>
    muxers.createStreamMuxer(connection).addEventListener('stream', (event) => serveStream(event.detail))
  /** @param {Connection} connection */
  const control = async (connection) => {
    await new Controller(muxers.createStreamMuxer(connection), connection).run()
    process.exit()
  }

  const handler = new Map([
    ['bench serve', serve],
    ['remote', control]
  ]).get(positionals.join(' '))
  if (handler !== undefined && flags.connect !== undefined) {
    handler(await dial(flags.connect, flags.websocket))
  } else if (handler !== undefined && flags.listen !== undefined) {
    await listen(flags.listen, flags.websocket, handler)
  } else {
    throw new Error(USAGE)
  }
}

main().catch((/** @type {Error} */ error) => {
  console.error(`js-peer: ${error.message}`)
  process.exit(1)
})
