// A minimal vertex shader. It sets the position of the vertex.
void main() {
    gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
}
