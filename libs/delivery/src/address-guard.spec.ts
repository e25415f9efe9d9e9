import { isIP } from 'node:net';
import { guardedLookup, isAddressRange, refusalOf, refusalOfUrl } from './address-guard';

// Nothing here opens a socket.
const LOCAL = { allowPrivate: true, allowedRanges: [] };
const EXPOSED = { allowPrivate: false, allowedRanges: [] };
const EVERYTHING_LISTED = { allowPrivate: true, allowedRanges: ['0.0.0.0/0', '::/0'] };

describe('refusalOf', () => {
  it.each([
    '169.254.169.254',
    '169.254.0.1',
    'fe80::1',
    'fe80::1%eth0',
    'fd00:ec2::254',
    '100.100.100.200',
    '168.63.129.16',
    '192.0.0.192',
    '224.0.0.1',
    '::ffff:169.254.169.254',
    '::a9fe:a9fe',
    '64:ff9b::a9fe:a9fe',
    '2002:a9fe:a9fe::1',
  ])('refuses %s whatever the settings', (ip) => {
    expect(refusalOf(ip, EVERYTHING_LISTED)).toMatch(/never/);
  });

  it.each([
    '127.0.0.1',
    '0.0.0.0',
    '10.1.2.3',
    '172.16.0.1',
    '192.168.1.1',
    '100.64.0.1',
    '::1',
    '::',
    'fc00::1',
    '::ffff:10.1.2.3',
  ])('allows %s only to a service that listens on loopback', (ip) => {
    expect(refusalOf(ip, LOCAL)).toBeUndefined();
    expect(refusalOf(ip, EXPOSED)).toMatch(/TOCSIN_WEBHOOK_ALLOW/);
  });

  it.each(['93.184.216.34', '172.32.0.1', '2606:2800:220:1::1', '64:ff9b::5db8:d822'])(
    'allows %s, which is public',
    (ip) => {
      expect(refusalOf(ip, EXPOSED)).toBeUndefined();
    },
  );

  it('allows the private ranges that are listed, and no others', () => {
    const policy = { allowPrivate: false, allowedRanges: ['10.1.0.0/16', '::1'] };
    const ips = ['10.1.255.255', '::ffff:10.1.0.1', '::1', '10.2.0.0', '127.0.0.1'];
    expect(ips.filter((ip) => !refusalOf(ip, policy))).toEqual(ips.slice(0, 3));
  });
});

it.each(['2130706433', '0x7f.1', '127.1', '[::ffff:127.0.0.1]'])(
  'sees the address in the host %s',
  (host) => {
    expect(refusalOfUrl(new URL(`http://${host}/`), EXPOSED)).toMatch(/not a public address/);
  },
);

it('tells ranges from other text', () => {
  const texts = ['10.0.0.0/8', '::1', 'fc00::/7', '10.0.0.0/33', '10/8', 'localhost', '10.0.0.0/'];
  expect(texts.filter(isAddressRange)).toEqual(texts.slice(0, 3));
});

describe('guardedLookup', () => {
  function lookupWith(...answers: string[][]) {
    const resolve = async () => answers.shift()!.map((address) => ({ address, family: isIP(address) }));
    const lookup = guardedLookup(resolve, EXPOSED);
    return (all = true) =>
      new Promise((done, fail) =>
        lookup('hook.test', { all }, (error, found) => (error ? fail(error) : done(found))),
      );
  }

  it('hands on only the addresses that are allowed', async () => {
    const mixed = ['10.0.0.1', '93.184.216.34', '169.254.169.254'];
    const lookup = lookupWith(mixed, mixed);
    expect(await lookup()).toEqual([{ address: '93.184.216.34', family: 4 }]);
    expect(await lookup(false)).toBe('93.184.216.34');
  });

  it('judges a name afresh for each connection, but asks once for those made together', async () => {
    const lookup = lookupWith(['93.184.216.34'], ['169.254.169.254']);
    expect(await Promise.all([lookup(false), lookup(false)])).toEqual(['93.184.216.34', '93.184.216.34']);
    await expect(lookup()).rejects.toThrow('hook.test: 169.254.169.254 is a link-local');
  });
});
