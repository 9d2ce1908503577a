// SPDX-License-Identifier: LGPL-2.1-or-later

// Prints the valid messages of a MAVLink file as a JSON array: decode-mavlink.js FILE

const { createReadStream } = require('fs');
const { MavLinkPacketSplitter, MavLinkPacketParser, minimal, common } = require('node-mavlink');

const registry = { ...minimal.REGISTRY, ...common.REGISTRY };
const toNumber = (key, value) => (typeof value === 'bigint' ? Number(value) : value);
const messages = [];

createReadStream(process.argv[2])
  .pipe(new MavLinkPacketSplitter())
  .pipe(new MavLinkPacketParser())
  .on('data', ({ header, protocol, payload }) =>
    messages.push({ header, ...protocol.data(payload, registry[header.msgid]) }))
  .on('end', () => console.log(JSON.stringify(messages, toNumber)));
