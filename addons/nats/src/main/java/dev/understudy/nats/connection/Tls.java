package dev.understudy.nats.connection;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.SecureRandom;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLContextSpi;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLServerSocketFactory;
import javax.net.ssl.SSLSessionContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/**
 * TLS that checks the server's name. jnats checks the certificate's chain only, so it would accept
 * any certificate from a trusted authority, whoever it was issued to.
 */
public final class Tls {
  private Tls() {}

  /** Returns a context that trusts the certificates in a PEM file, and no others. */
  public static SSLContext trusting(Path pem) {
    try (InputStream in = Files.newInputStream(pem)) {
      KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
      store.load(null, null);
      for (Certificate each : CertificateFactory.getInstance("X.509").generateCertificates(in)) {
        store.setCertificateEntry("trusted-" + store.size(), each);
      }
      if (store.size() == 0) {
        throw new CertificateException("the file holds none");
      }
      TrustManagerFactory trust =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(store);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, trust.getTrustManagers(), null);
      return context;
    } catch (IOException | GeneralSecurityException e) {
      throw new IllegalArgumentException("cannot read certificates from " + pem + ": " + e, e);
    }
  }

  /** Wraps a context, or the JVM's default one for null, so that its sockets check the name. */
  public static SSLContext checkingNames(@Nullable SSLContext given)
      throws GeneralSecurityException {
    SSLContext context = given == null ? SSLContext.getDefault() : given;
    return new SSLContext(
        new Spi(new Sockets(context.getSocketFactory())),
        context.getProvider(),
        context.getProtocol()) {};
  }

  /**
   * jnats only ever upgrades a connected socket. Any other use fails instead of going unchecked.
   */
  private static UnsupportedOperationException onlyUpgrades() {
    return new UnsupportedOperationException("this TLS context only upgrades connected sockets");
  }

  private static final class Sockets extends SSLSocketFactory {
    private final SSLSocketFactory delegate;

    Sockets(SSLSocketFactory delegate) {
      this.delegate = delegate;
    }

    @Override
    public Socket createSocket(Socket plain, String host, int port, boolean autoClose)
        throws IOException {
      SSLSocket socket = (SSLSocket) delegate.createSocket(plain, host, port, autoClose);
      SSLParameters parameters = socket.getSSLParameters();
      parameters.setEndpointIdentificationAlgorithm("HTTPS");
      socket.setSSLParameters(parameters);
      return socket;
    }

    @Override
    public Socket createSocket(String host, int port) {
      throw onlyUpgrades();
    }

    @Override
    public Socket createSocket(String host, int port, InetAddress local, int localPort) {
      throw onlyUpgrades();
    }

    @Override
    public Socket createSocket(InetAddress host, int port) {
      throw onlyUpgrades();
    }

    @Override
    public Socket createSocket(InetAddress host, int port, InetAddress local, int localPort) {
      throw onlyUpgrades();
    }

    @Override
    public String[] getDefaultCipherSuites() {
      return delegate.getDefaultCipherSuites();
    }

    @Override
    public String[] getSupportedCipherSuites() {
      return delegate.getSupportedCipherSuites();
    }
  }

  private static final class Spi extends SSLContextSpi {
    private final SSLSocketFactory sockets;

    Spi(SSLSocketFactory sockets) {
      this.sockets = sockets;
    }

    @Override
    protected SSLSocketFactory engineGetSocketFactory() {
      return sockets;
    }

    @Override
    protected void engineInit(KeyManager[] keys, TrustManager[] trust, SecureRandom random) {
      throw onlyUpgrades();
    }

    @Override
    protected SSLServerSocketFactory engineGetServerSocketFactory() {
      throw onlyUpgrades();
    }

    @Override
    protected SSLEngine engineCreateSSLEngine() {
      throw onlyUpgrades();
    }

    @Override
    protected SSLEngine engineCreateSSLEngine(String host, int port) {
      throw onlyUpgrades();
    }

    @Override
    protected SSLSessionContext engineGetServerSessionContext() {
      throw onlyUpgrades();
    }

    @Override
    protected SSLSessionContext engineGetClientSessionContext() {
      throw onlyUpgrades();
    }
  }
}
