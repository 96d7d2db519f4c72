(require 'eglot)

(define-derived-mode bilevelgram-mode prog-mode "Bilevel"
  "Major mode for LP, MPS and MibS aux files.")

(add-to-list 'auto-mode-alist
             '("\\.\\(mps\\|lp\\|aux\\|cor\\|tim\\|sto\\|smps\\|par\\)\\'" . bilevelgram-mode))
(add-to-list 'eglot-server-programs '(bilevelgram-mode "bilevelgram" "lsp"))
(add-hook 'bilevelgram-mode-hook #'eglot-ensure)
