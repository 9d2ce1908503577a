// SPDX-License-Identifier: LGPL-2.1-or-later

// The other end of a MAVLink link, by node-mavlink.
//   autopilot.js decode FILE   prints the valid messages of the file as a JSON array
//   autopilot.js listen        prints a port on loopback; when its input ends, likewise what came
//   autopilot.js send PORT     sends each line's messages to loopback 50 times a second, until the
//                              next line. A line is [framing, [class name, fields]...]

const { createSocket } = require('dgram');
const { createReadStream } = require('fs');
const { createInterface } = require('readline');
const { PassThrough } = require('stream');
const mavlink = require('node-mavlink');

const classes = { ...mavlink.minimal, ...mavlink.common };
const registry = { ...mavlink.minimal.REGISTRY, ...mavlink.common.REGISTRY };
const toNumber = (key, value) => (typeof value === 'bigint' ? Number(value) : value);

function decode(stream) {
  const messages = [];

  stream
    .pipe(new mavlink.MavLinkPacketSplitter())
    .pipe(new mavlink.MavLinkPacketParser())
    .on('data', ({ header, protocol, payload }) =>
      messages.push({ header, ...protocol.data(payload, registry[header.msgid]) }))
    .on('end', () => console.log(JSON.stringify(messages, toNumber)));
}

function listen() {
  const socket = createSocket('udp4');
  const stream = new PassThrough();

  decode(stream);
  // An empty datagram to itself arrives after all that was sent before.
  socket.on('message', (bytes) => (bytes.length ? stream.write(bytes) : socket.close()));
  socket.on('close', () => stream.end());
  socket.bind(0, '127.0.0.1', () => console.log(socket.address().port));
  process.stdin.resume().on('end', () => socket.send('', socket.address().port, '127.0.0.1'));
}

function frame(framing, [name, fields]) {
  const message = Object.assign(new classes[name](), fields);
  const protocol = framing === 'v1' ? new mavlink.MavLinkProtocolV1(1, 1)
    : new mavlink.MavLinkProtocolV2(1, 1, framing === 'signed' ? 1 : 0);
  const bytes = protocol.serialize(message, 0);

  return framing === 'signed'
    ? protocol.sign(bytes, 1, mavlink.MavLinkPacketSignature.key('test')) : bytes;
}

function send(port) {
  const socket = createSocket('udp4');
  let packets = [];

  setInterval(() => packets.forEach((bytes) => socket.send(bytes, +port, '127.0.0.1')), 20);
  createInterface({ input: process.stdin })
    .on('line', (line) => {
      const [framing, ...messages] = JSON.parse(line);

      packets = messages.map((message) => frame(framing, message));
    })
    .on('close', () => process.exit());
}

({ decode: (file) => decode(createReadStream(file)), listen, send })[process.argv[2]](process.argv[3]);
