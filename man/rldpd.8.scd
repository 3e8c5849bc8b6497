rldpd(8)

# NAME

rldpd - broadcast messages to every node of a Wi-Fi ad hoc or mesh network

# SYNOPSIS

*rldpd* *--interface* _IF_ [*--key-file* _FILE_ | *--open*] [_OPTION_...]

*rldpd* [*--udp* [_ADDRESS_:]_PORT_] [*--peer* _HOST_:_PORT_]... [_OPTION_...]

# DESCRIPTION

*rldpd* takes messages from programs on its Unix socket, and delivers them to
the programs on every other node, across several hops. Its frames have the
EtherType 0x88B5, so no IP address is needed. They are broadcast or, on a radio
where that takes less air, copied to each neighbour.

It stays in the foreground and logs to standard error. It needs CAP_NET_RAW for
*--interface*, and CAP_NET_ADMIN for *--join*, *--rate* and *--tun*. Links over
UDP need no privilege. If an interface is missing, down or without a carrier, the
daemon waits for it, and *rldpctl status* says why.

# OPTIONS

Each long option down to *--log-level* is also a setting of *rldpd.conf*(5). An
option overrides the file.

*-i*, *--interface* _IF_
	Broadcast on this wireless or wired interface. Repeat it for up to 16. Its MTU
	must be at least 256. Each sends at its own pace.

*--udp* [_ADDRESS_:]_PORT_
	Let peers link to this node over UDP; see *UDP*. Without an address it listens
	on all, in IPv4 and IPv6. An IPv6 address goes in brackets.

*--peer* _HOST_:_PORT_
	Link to a node that listens there. Repeat it for up to 32. The host is a name or
	an address. Only one end of a link needs to name the other. Without *--udp*, the
	node sends from a port that the kernel picks, which is open on all addresses.

*--link-mbps* [_LINK_=]_N_
	The speed of a link that the daemon cannot measure, such as an IP radio behind
	an Ethernet port, from 0.01 to 10000 Mbit/s. _LINK_ is an interface, or *udp*.
	Without _LINK_, the speed applies to every link whose driver reports none. The
	daemon then sends no faster, and can tell how full the link is.

*-k*, *--key-file* _FILE_
	The network's key; see *KEYS*. The default is _/etc/rldp/key_. Give it twice
	to keep two keys in two files, the preferred one first.

*--open*
	Use no key. Anyone in range can read and send.

*-s*, *--socket* _PATH_
	Where programs connect. The default is *$RLDP_SOCKET*, or else
	_/run/rldp/rldp.sock_. The socket is open to the daemon's user and group. A
	missing folder is made, and a dead daemon's socket is replaced.

*-n*, *--name* _NAME_
	What other nodes call this one, in up to 64 bytes. The default is the host
	name. Names need not differ: each run of a daemon also has a random id.

*--mode* _MODE_
	How messages are relayed. *reliable*, the default, mends losses. The others mend
	nothing, and are for comparison: *paper* is the published protocol, and *pdp* and
	*flood* use no coding. Give every node the same mode.

*--join* *ibss*|*mesh*
	Set each radio up as ad hoc or 802.11s, at the start and whenever it returns.
	This turns off power saving, the flooding of 802.11s and IPv6 router
	advertisements. Ad hoc cells of one name merge. Without it, interfaces are used
	as they are.

*--ssid* _NAME_, *--frequency* _MHZ_
	The network to join, and its channel, such as 2412. *--join* needs both.

*--channel* _NUMBER_
	In place of *--frequency*: 1 to 14 at 2.4 GHz, or 32 to 177 at 5 GHz.

*--rate* *auto*|_MBIT/S_
	The bit rate of broadcasts. A faster rate takes less air, but does not reach as
	far. The default is the band's slowest. A number must be one of the band's rates,
	and needs *--join*. *auto* picks the rate that takes the least air while it still
	reaches the neighbours that need this node. It works without *--join* too, and
	has run only on simulated radios.

*--ipv6* *link-local*|*off*|*advertisements*
	How much IPv6 to allow on a radio that the daemon joins. This matters because
	the radio's network is unencrypted. With *link-local*, the default, anyone in
	range can reach the host's programs at its link-local address, which babeld
	needs. *off* prevents that. With *advertisements*, the host also takes addresses
	and routes from anyone in range.

*--tun* _NAME_
	Make a virtual interface, so that programs which use IP multicast work across
	the network. IPv4 and IPv6 multicast and broadcast that go into it come out of
	the same interface on every other node. Unicast is not carried. Give it
	addresses, or put it in a bridge. It stays
	when *rldpd* stops; *ip link delete* _NAME_ removes it.

*--tun-lifetime* _MS_
	Drop that interface's packets once they are this old, from 1 to 86400000. By
	default they are mended as far back as *--catch-up*.

*--tun-dhcp*
	Let DHCP and IPv6 router advertisements cross to and from a bridged LAN. The
	nodes at both ends need it.

*--tun-prune*
	Save air by sending a multicast flow of over 100 kbit/s only towards the nodes
	where a program or a bridged host has joined its group. Lighter flows,
	link-local groups and broadcasts still go to every node.

*--state* _FOLDER_
	Keep this node's identity, durable messages and files here, so that they outlive
	a restart. A missing folder is made, and one that another daemon uses is refused.
	The default is *$RLDP_STATE*, which the service sets to _/var/lib/rldp_. Without
	a folder, or with an empty name, durable messages and files are refused.

*--state-quota* _MIB_
	The most that the folder's messages and files may take, from 1 to 1048576. The
	default is 1024. At the quota, those of low priority are dropped first.

*--catch-up* _SECONDS_
	A running node that was out of reach fetches the messages that it missed, as
	far back as this. The range is 1 to 3600, and the default is 30.

*--memory* _MIB_
	The most memory that the daemon may take, from 32 to 1024, which is the default.
	A lower limit shrinks the large queues and tables, the number of connections, and
	the largest message that this node sends. An ordinary load needs about 10 MiB
	whatever the limit.

*--log-level* *error*|*warning*|*info*|*debug*
	The default is *info*. At every level but *debug*, a burst of more than 60
	lines is slowed to one line every 5 seconds.

*-c*, *--config* _FILE_
	Read this instead of _/etc/rldp/rldpd.conf_. _/dev/null_ gives no settings.

*--check*
	Check the settings and the key, then exit. No interface is touched.

*-h*, *--help*, *-V*, *--version*
	Print the options or the version, then exit.

# KEYS

Make a key once, and copy it to every node:

```
(umask 077; rldpctl keygen > /etc/rldp/key)
```

The file holds one or two keys, one on each line. Blank lines, and whatever
follows a *#*, are skipped. Frames under either key are accepted, and are sent
under the first that all neighbours hold. A file that other users can read is
flagged in the log and in *rldpctl status*.

To change the key of a running network without losing a message, add the new key
as the first line on every node, and reload. When every node has it, remove the
old key and reload again.

# UDP

*--udp* and *--peer* join nodes over an IP network, such as a far site over the
Internet.

All peers together are one link, which *rldpctl status* calls *udp*, and which
counts as one of the 16 interfaces. A peer must hold the network's key. The link
passes a NAT if the end that listens can be reached, and follows a peer whose
address changes.

The service may not use IP until you allow it:

```
install -D /usr/share/rldp/udp.conf /etc/systemd/system/rldpd.service.d/udp.conf
systemctl daemon-reload
systemctl restart rldpd
```

# SIGNALS

*SIGHUP*
	Reads the keys and the file's peers again, but no other setting. If they are
	bad, the old ones stay in use. *systemctl reload rldpd* sends it.

*SIGTERM*, *SIGINT*
	Close and remove the socket at once. The daemon then hands on the messages that
	it has accepted, for at most 10 seconds, logs what it could not hand on, and
	exits. A second signal stops it at once.

# ENVIRONMENT

*NOTIFY_SOCKET*, *WATCHDOG_USEC*
	Under systemd, the daemon reports readiness once its socket listens, even while
	it waits for an interface, and feeds the watchdog.

*RUNTIME_DIRECTORY*, *CREDENTIALS_DIRECTORY*
	If no key file is given, the daemon looks for a file _key_ in these folders, in
	this order, before it tries _/etc/rldp/key_. That is how systemd hands the
	service its key.

# EXIT STATUS

0 after a signal or a good *--check*, 2 for a bad setting or key, and 1 for any
other failure.

# EXAMPLE

```
rldpd --interface wlan0 --join ibss --ssid rldp --frequency 2412
```

# SEE ALSO

*rldpctl*(1), *rldpd.conf*(5)
