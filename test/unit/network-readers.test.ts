import { describe, expect, test } from 'vitest';

import { graph } from '../support/readers.ts';

describe('networks', () => {
  const path = {
    ids: ['a', 'b', 'c'],
    edges: [
      [0, 1, 0.5],
      [1, 2, 2],
    ],
  };
  test.each([
    'a b 0.5\nb c 2',
    'Links\nWeight; FROM ;To\n0,5;a;b\n2;b;c\n',
    '# FromNodeId\tToNodeId\tweight\na\tb\t0.5\nb\tc\t2',
    'source,target,weight\na,b,0.5\nb,a,0.5\na,b,0.5\nb,b,1\nb,c,2\na,c,0\n#x,c,3',
    ',a,b,c\na,0,0.5,0\nc,0,2,0\nb,0.5,0,2',
  ])('%j', (edges) => expect(graph({ edges })).toMatchObject(path));

  test.each(['a,b,c\n0,0.5,0\n0.5,0,2\n0,2,0', '0 0.5 0\n0.5 0 2\n0 2 0', '[[0, 0.5, 0], [0.5, 0, 2], [0, 2, 0]]'])(
    'the matrix %j',
    (adjacency) => {
      expect(graph({ nodes: 'id\na\nb\nc', adjacency })).toMatchObject(path);
    },
  );

  test.each([
    ['a,b,1\nb,a,2', /:1: .*another weight in reverse, on line 2; set network.symmetrize/],
    ['', /the file is empty/],
    ['target,weight\na,1', /needs two ends/],
    ['a,b,1\nb,a,0', /another weight in reverse/],
    ['a,b,1\na,b,2', /:2: .*another weight on line 1/],
    ['a,b,1\nb,c,-1', /:2: the weight -1 is negative/],
    ['from,to,distance\na,b,3', /"distance" may hold weights/],
    ['u,v\n1,2\n2,3', /:1: "u", "v" are not nodes/],
    ['0,1,1\n1,0,1\n1,1,0', /a list or a matrix/],
    [',a,b\na,0,1\nb,0,0', /is one-way/],
  ])('%j is refused', (edges, message) => expect(() => graph({ edges })).toThrow(message));

  test('directions are merged or kept as the spec says', () => {
    const edges = 'a,b,1\nb,a,3\nb,c,1';
    expect(graph({ edges }, { directed: true, symmetrize: 'average' }).edges).toEqual([
      [0, 1, 2],
      [1, 2, 0.5],
    ]);
    expect(graph({ edges }, { directed: true }, true).edges).toEqual([
      [0, 1, 1],
      [1, 0, 3],
      [1, 2, 1],
    ]);
  });

  test('ids are text', () => {
    expect(graph({ edges: Buffer.from('a,\xd1\xe8\xed\xe8', 'latin1') }).warned).toMatch(/another code page/);
    expect(graph({ nodes: 'hub 0 0\n1 2 3\n2 4 5', edges: 'hub,1\n1,2' }).edges).toHaveLength(2);
    expect(graph({ nodes: 'ID\nnode a\nnode b', edges: 'node a,node b' }).ids).toEqual(['node a', 'node b']);
    expect(graph({ nodes: 'id\n#1\n2', edges: 'from,to\n#1,2' }).edges).toEqual([[0, 1, 1]]);
    expect(() => graph({ nodes: 'id\n007\n8', edges: '7,8\n9,8' })).toThrow(/:1: the node list does not have "7", "9"/);
    expect(() => graph({ nodes: 'id\n1\n1', edges: '1,2' })).toThrow(/:3: node "1" is already on line 2/);
  });

  test('positions', () => {
    const connect = { nearest: 1 };
    const nodes = "Longitude;Latitude;Station\n3°30'W;48°15'36\"N;a\n2,5;-10;b";
    expect(graph({ nodes }, { connect }).positions).toEqual([
      [-3.5, 48.26],
      [2.5, -10],
    ]);
    expect(() => graph({ nodes: 'id,lat,lon\na,120,40' }, { connect })).toThrow(/:2: .*beyond ±90/);
    expect(() => graph({ nodes: 'id,x,y\na,1,\nb,1,2' }, { connect })).toThrow(/:2: column "y" is empty/);
  });
});
