/** The part of the audit that only a network has: its radio, and whether computing in the network pays. */
import type { Reporter } from '../errors.ts';
import type { Findings } from '../kernels/findings.ts';
import { type RadioCost, radioCost } from '../kernels/rounds/radio.ts';
import { type RoutingCost, routingCost } from '../kernels/rounds/routing.ts';
import type { NetworkPlan } from '../plan/plan.ts';
import type { Project } from '../plan/project.ts';

export interface RadioAudit extends RadioCost {
  routing: RoutingCost;
}

export async function networkAudit(
  project: Project,
  _input: readonly number[],
  _reporter: Reporter,
): Promise<{ radio: RadioAudit; findings: Findings }> {
  const { block, design } = project.plan as NetworkPlan;
  const cost = radioCost(block, design.budget?.cost ?? 'broadcast');
  const neighbours = block.nodes.map((node) => node.neighbours);
  const routing = routingCost(neighbours, block.input.bits, () => block.output.bits);
  const x = cost.bitsPerRound.map((_, round) => round + 1);
  return {
    radio: { ...cost, routing },
    findings: {
      figures: [
        { label: 'Routing to a sink and back, all nodes', value: routing.totalBits, unit: 'bits' },
        { label: 'Routing to a sink and back, busiest node', value: routing.busiestBits, unit: 'bits' },
      ],
      charts: [
        {
          title: 'Bits per round',
          xLabel: 'round',
          yLabel: 'payload bits per node',
          series: [{ label: 'average', x, y: cost.bitsPerRound, style: 'bars' }],
        },
      ],
    },
  };
}
