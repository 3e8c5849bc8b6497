rldpd.conf(5)

# NAME

rldpd.conf - settings of rldpd

# DESCRIPTION

_/etc/rldp/rldpd.conf_ is in TOML. Each setting is named after an option of
*rldpd*(8), which explains it, and the option overrides it. Either *--open* or
*--key-file* overrides both *open* and *key-file*.

An unknown setting, a bad value or one that would have no effect is an error.
*rldpd --check* finds it, and gives the line. A relative path starts at the
file's own folder. Changes take effect when the daemon is restarted, and those
to *peer* also when it is reloaded.

# SETTINGS

[[ *Setting*
:[ *Value*
:[ *Default*
|  interface
:  text, or a list
:  none: it, udp or peer is required
|  udp
:  a port, or "address:port"
:  none
|  peer
:  "host:port", or a list
:  none
|  link-mbps
:  Mbit/s, "link=Mbit/s", or a list
:  none
|  key-file
:  a path, or a list of two
:  "/etc/rldp/key"
|  open
:  true or false
:  false
|  socket
:  a path
:  "/run/rldp/rldp.sock"
|  name
:  text
:  the host name
|  mode
:  "reliable", "paper", "pdp", "flood"
:  "reliable"
|  join
:  "ibss", "mesh"
:  none
|  ssid
:  text
:  none
|  frequency
:  MHz
:  none
|  channel
:  its number, in place of frequency
:  none
|  rate
:  "auto", or Mbit/s
:  the band's slowest
|  ipv6
:  "link-local", "off", "advertisements"
:  "link-local"
|  tun
:  text
:  none
|  tun-lifetime
:  milliseconds
:  none
|  tun-dhcp
:  true or false
:  false
|  tun-prune
:  true or false
:  false
|  state
:  a path, or "" for none
:  "/var/lib/rldp" for the service, else none
|  state-quota
:  MiB
:  1024
|  catch-up
:  seconds
:  30
|  memory
:  MiB
:  1024
|  log-level
:  "error", "warning", "info", "debug"
:  "info"

# OTHER SPELLINGS

The daemon also accepts these ways of writing a setting:

- Capitals, and *\_* for *-*, in a setting's name or in a word from a fixed list.
- A word without quotes or in curly ones, and a list without brackets.
- A number in quotes, or with its unit: *"2412 MHz"*.
- *yes*, *on*, *no* and *off* for *true* and *false*.
- *"adhoc"* for *"ibss"*, and *"802.11s"* for *"mesh"*.
- A channel's number, or GHz, as the *frequency*. The value 5 is refused, since
  it could be either.

Spaces at either end of a quoted value are dropped, except in *name*, *ssid* and
paths. There they are kept, and the daemon warns of them.

# EXAMPLE

```
interface = ["wlan0", "eth0"]
join = "ibss"
ssid = "rldp"
frequency = 2412
rate = "auto"
```

# SEE ALSO

*rldpd*(8), *rldpctl*(1)
