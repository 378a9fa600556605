// TCP and WebSocket connections, in the form that a libp2p muxer takes.
import { once } from 'node:events'
import net from 'node:net'
import { logger } from '@libp2p/logger'
import { AbstractMultiaddrConnection } from '@libp2p/utils'
import { multiaddr } from '@multiformats/multiaddr'
import { WebSocket, WebSocketServer, createWebSocketStream } from 'ws'

/** @import { Duplex } from 'node:stream' */

export class Connection extends AbstractMultiaddrConnection {
  #duplex

  /**
   * @param {Duplex} duplex
   * @param {'inbound' | 'outbound'} direction
   */
  constructor(duplex, direction) {
    super({ direction, remoteAddr: multiaddr('/'), log: logger('js-peer') })
    this.#duplex = duplex
    duplex.on('data', (/** @type {Buffer} */ data) => this.onData(data))
    duplex.on('drain', () => this.safeDispatchEvent('drain'))
    duplex.on('error', (error) => this.abort(error))
    duplex.on('end', () => this.onTransportClosed())
  }

  /** @type {AbstractMultiaddrConnection['sendData']} */
  sendData(data) {
    return { sentBytes: data.byteLength, canSendMore: this.#duplex.write(data.subarray()) }
  }

  async sendClose() {
    await new Promise((resolve) => this.#duplex.end(resolve))
  }

  sendReset() {
    this.#duplex.destroy()
  }

  sendPause() {
    this.#duplex.pause()
  }

  sendResume() {
    this.#duplex.resume()
  }
}

/**
 * @param {string} address HOST:PORT, and for a WebSocket perhaps a path
 * @param {boolean} websocket
 */
export async function dial(address, websocket) {
  if (websocket) {
    const socket = new WebSocket(`ws://${address}`)
    const duplex = createWebSocketStream(socket)
    await once(socket, 'open')
    return new Connection(duplex, 'outbound')
  }
  const socket = net.connect({ ...split(address), noDelay: true })
  await once(socket, 'connect')
  return new Connection(socket, 'outbound')
}

/**
 * @param {string} address
 * @param {boolean} websocket
 * @param {(connection: Connection) => void} onConnection
 */
export async function listen(address, websocket, onConnection) {
  const accept = (/** @type {Duplex} */ duplex) => onConnection(new Connection(duplex, 'inbound'))
  const server = websocket
    ? new WebSocketServer(split(address)).on('connection', (socket) => accept(createWebSocketStream(socket)))
    : net.createServer({ noDelay: true }, accept).listen(split(address))
  await once(server, 'listening')
  const bound = /** @type {net.AddressInfo} */ (server.address())
  console.log(`listening on ${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}`)
}

/** @param {string} address */
function split(address) {
  const [, host, port] = /^\[?(.+?)\]?:(\d+)$/.exec(address) ?? []
  if (host === undefined) {
    throw new Error(`"${address}" is not HOST:PORT`)
  }
  return { host, port: Number(port) }
}
