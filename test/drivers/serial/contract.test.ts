import { serprogVariants } from '../../models/serprog.js';
import { busPirate, serprog } from '../../support/serial.js';
import { transportContract } from '../contract.js';

const connect = async ({ open, model }) => ({ transport: await open(), violations: model.violations });

// One unit for each way of putting an operation to it.
for (const firmware of ['5.4', '6.2', '7.1 no ack', '8.0', 'v4', 'legacy']) {
  transportContract(`Bus Pirate ${firmware}`, (chip) => connect(busPirate({ firmware }, chip)));
}

for (const [name, options] of Object.entries(serprogVariants)) {
  transportContract(`serprog ${name}`, (chip) => connect(serprog(options, chip)));
}
