// Obeys the commands on standard input, answering each on a line.
import { createInterface } from 'node:readline'
import { Channel } from './channel.js'
import { Pattern } from './pattern.js'
import { serveStream } from './service.js'

/** @import { Stream, StreamMuxer } from '@libp2p/interface' */
/** @import { Connection } from './transport.js' */
/** @typedef {StreamMuxer & { ping(): Promise<number> }} Muxer */

export class Controller {
  #muxer
  #connection
  /** @type {Map<number, { channel: Channel, sent: Pattern, received: Pattern }>} */
  #streams = new Map()
  /** @type {Stream[]} */
  #inbound = []
  #onChange = () => {}

  /**
   * @param {Muxer} muxer
   * @param {Connection} connection
   */
  constructor(muxer, connection) {
    this.#muxer = muxer
    this.#connection = connection
    connection.addEventListener('close', () => this.#onChange())
    muxer.addEventListener('stream', (event) => {
      this.#inbound.push(event.detail)
      this.#onChange()
    })
  }

  async run() {
    for await (const line of createInterface({ input: process.stdin })) {
      const [command = '', ...numbers] = line.split(' ')
      try {
        console.log(`ok ${(await this.#obey(command, ...numbers.map(Number))) ?? 0}`)
      } catch (error) {
        console.log(`error ${error}`)
      }
    }
  }

  /**
   * @param {string} command
   * @returns {Promise<number | void>}
   */
  async #obey(command, label = 0, size = 0) {
    switch (command) {
      case 'open':
        return this.#add(label, await this.#muxer.createStream())
      case 'accept':
        return this.#add(label, await this.#accept())
      case 'serve':
        this.#onChange = () => this.#inbound.splice(0).forEach(serveStream)
        return this.#onChange()
      case 'echo':
        return (await Promise.all(Array.from({ length: label }, (_, index) => this.#echo(index, size)))).length
      case 'ping':
        return 1000 * (await this.#muxer.ping())
      case 'go-away':
        throw new Error('this library has no such call')
      case 'close-session':
        await this.#muxer.close()
        return this.#connection.close()
      default:
        return this.#obeyOnStream(command, label, size)
    }
  }

  /**
   * @param {string} command
   * @param {number} label
   * @param {number} size
   */
  async #obeyOnStream(command, label, size) {
    const entry = this.#streams.get(label)
    if (entry === undefined) {
      throw new Error('unknown command or stream')
    }
    const { channel, sent, received } = entry
    switch (command) {
      case 'write':
        return sent.write(channel, size)
      case 'read':
        return received.check(channel, size)
      case 'read-to-end':
        return received.check(channel, Infinity)
      case 'close-write':
        return channel.stream.close()
      case 'close':
        await channel.stream.closeRead()
        return channel.stream.close()
      case 'reset':
        return channel.stream.abort(new Error('told to reset'))
      default:
        throw new Error(`unknown command ${command}`)
    }
  }

  /**
   * @param {number} label
   * @param {Stream} stream
   */
  #add(label, stream) {
    this.#streams.set(label, { channel: new Channel(stream), sent: new Pattern(label), received: new Pattern(label) })
  }

  async #accept() {
    let stream
    while ((stream = this.#inbound.shift()) === undefined) {
      if (this.#muxer.status !== 'open') {
        throw new Error('the connection is closed')
      }
      await new Promise((resolve) => (this.#onChange = () => resolve(undefined)))
    }
    return stream
  }

  /**
   * @param {number} label
   * @param {number} size
   */
  async #echo(label, size) {
    const channel = new Channel(await this.#muxer.createStream())
    await channel.write(Buffer.from('e'))
    const [count] = await Promise.all([
      new Pattern(label).check(channel, size),
      new Pattern(label).write(channel, size)
    ])
    if (count < size) {
      throw new Error(`echo ${label} ended after ${count} of ${size} bytes`)
    }
    await channel.stream.close()
  }
}
