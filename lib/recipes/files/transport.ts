const TRANSPORT_FEATURES = [
  // The standards' names. Events and the PTP clock are the camera's own settings, whatever their prefix.
  /^(Gev(?!Event|IEEE1588)|Cxp|U3v|TLParamsLocked|Device(Link|Stream|Connection|EventChannel|Manifest))/,
  // Vendors' names
  /^(Stream[A-Z]|Multicast|Bandwidth(Reserve|ControlMode))/,
  /IP(Address|Config)|MACAddress|Heartbeat|[Pp]acket(Size|Delay|Resend|Timeout)/,
  // Vimba's driver, whose features are saved among the camera's
  /^(GVCP|GVSP|MaxDriverBuffers)/,
  // Sapera's driver, and TurboDrive, a stream format that only that driver reads
  /^(ImageTimeout|Command(AcknowledgeTimeout|RetryCount)|system[A-Z]|turboTransfer)/,
];

/** Whether a feature sets up the link to one PC, or a vendor's driver. Such a value does not fit another PC. */
export function isTransportFeature(name: string): boolean {
  return TRANSPORT_FEATURES.some((pattern) => pattern.test(name));
}
