const router = require('express').Router();

router.get('/', (req, res) => res.render('index', { visitor: req.cookies.visitor ?? 'stranger' }));
router.post('/greet', (req, res) => res.cookie('visitor', req.body.name).redirect(303, '/'));

module.exports = router;
