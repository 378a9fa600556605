package dev.plait.secure;

import static java.math.BigInteger.ONE;

import java.math.BigInteger;
import java.security.AlgorithmParameters;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.spec.ECFieldFp;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.ECParameterSpec;
import java.security.spec.ECPoint;
import java.security.spec.ECPrivateKeySpec;
import java.security.spec.ECPublicKeySpec;
import java.security.spec.EllipticCurve;
import java.util.List;
import javax.crypto.KeyAgreement;

/** ECDSA keys on the P-256 curve. Ed25519 would be simpler, but Netty's BoringSSL refuses it. */
final class P256 {
  /** 64 bits more than the curve's order has, which makes the bias of reducing negligible. */
  static final int SEED_BYTES = 40;

  private static final String SIGNATURE = "SHA256withECDSA";

  private P256() {}

  static KeyPair fromSeed(byte[] seed) throws GeneralSecurityException {
    AlgorithmParameters parameters = AlgorithmParameters.getInstance("EC");
    parameters.init(new ECGenParameterSpec("secp256r1"));
    ECParameterSpec curve = parameters.getParameterSpec(ECParameterSpec.class);
    BigInteger scalar = new BigInteger(1, seed).mod(curve.getOrder().subtract(ONE)).add(ONE);
    PrivateKey key =
        KeyFactory.getInstance("EC").generatePrivate(new ECPrivateKeySpec(scalar, curve));
    return new KeyPair(publicKeyOf(key, curve), key);
  }

  static byte[] sign(PrivateKey key, byte[] message) throws GeneralSecurityException {
    Signature signature = Signature.getInstance(SIGNATURE);
    signature.initSign(key);
    signature.update(message);
    return signature.sign();
  }

  /**
   * Java has no call for this. Key agreement with the generator yields the point's x, so the
   * provider does all arithmetic on the private key; of the two points with that x, one verifies.
   */
  private static PublicKey publicKeyOf(PrivateKey key, ECParameterSpec curve)
      throws GeneralSecurityException {
    KeyAgreement agreement = KeyAgreement.getInstance("ECDH");
    agreement.init(key);
    agreement.doPhase(publicKey(curve.getGenerator(), curve), true);
    BigInteger x = new BigInteger(1, agreement.generateSecret());
    byte[] signed = sign(key, new byte[0]);
    Signature signature = Signature.getInstance(SIGNATURE);
    for (ECPoint point : pointsAt(x, curve.getCurve())) {
      PublicKey candidate = publicKey(point, curve);
      signature.initVerify(candidate);
      if (signature.verify(signed)) {
        return candidate;
      }
    }
    throw new GeneralSecurityException("no public key matches the private one");
  }

  private static List<ECPoint> pointsAt(BigInteger x, EllipticCurve curve) {
    BigInteger p = ((ECFieldFp) curve.getField()).getP();
    BigInteger square = x.pow(3).add(curve.getA().multiply(x)).add(curve.getB());
    // A square root, because p is 3 modulo 4.
    BigInteger y = square.modPow(p.add(ONE).shiftRight(2), p);
    return List.of(new ECPoint(x, y), new ECPoint(x, p.subtract(y)));
  }

  private static PublicKey publicKey(ECPoint point, ECParameterSpec curve)
      throws GeneralSecurityException {
    return KeyFactory.getInstance("EC").generatePublic(new ECPublicKeySpec(point, curve));
  }
}
