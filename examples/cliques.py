"""Which groups in A Storm of Swords are closer than their members' numbers of acquaintances explain?"""

import public_data

import netmaxent as nm

characters = nm.read(public_data.path("formats/got-network.graphml"))
for group in nm.dense_subgraphs(characters, top=4, seed=1):
    print(f"{group.edges} ties, {group.expected_edges:.1f} expected: {', '.join(group.nodes)}")
