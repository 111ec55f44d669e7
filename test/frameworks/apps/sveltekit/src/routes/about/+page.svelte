<h1>Rendered by the build</h1>
